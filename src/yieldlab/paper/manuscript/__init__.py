"""The user's own LaTeX: finding its files, answering its look-ups, and typesetting it."""
