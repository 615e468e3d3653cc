from yieldlab.cli import main

main()
