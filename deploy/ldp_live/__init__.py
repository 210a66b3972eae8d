"""The restart drill for a live router."""
