"""Coverage, detection rates and agreement with references."""
