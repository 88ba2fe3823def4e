"""The pieces that several families are built from."""
