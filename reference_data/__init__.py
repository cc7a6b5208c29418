"""Published reference tables and sites. Data only: `sources.toml` describes each."""
