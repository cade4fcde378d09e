"""The Lark grammar and editor highlighting for `.red` files."""
