"""Jobs, their records, and the fingerprints that say whether a result is current."""
