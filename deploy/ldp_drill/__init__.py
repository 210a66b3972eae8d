"""The restart drill: four routers in a chain, with traffic over their LSP."""
