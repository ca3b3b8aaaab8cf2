"""BatchResult in rational numbers."""
