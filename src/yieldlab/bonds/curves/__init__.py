"""Zero curves from the prices of coupon bonds. Each method has a file, and `registry.py` names them."""
