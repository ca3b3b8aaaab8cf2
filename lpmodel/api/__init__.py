"""The facades that `lpmodel` exports. They call the other folders, which never import them."""
