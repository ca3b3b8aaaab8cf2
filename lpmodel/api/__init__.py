"""The facades that `lpmodel` exports."""
