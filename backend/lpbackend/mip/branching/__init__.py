"""The rules that choose the column to branch on."""
