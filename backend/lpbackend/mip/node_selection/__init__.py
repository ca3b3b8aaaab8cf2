"""The rules that choose the next open node."""
