"""From a request to checked problems, and running them."""
