"""Fleet and roadside messages, and the link that carries them."""
