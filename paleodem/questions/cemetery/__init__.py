"""What of the whole cemetery, children included? Its life table, its indices and the living."""
