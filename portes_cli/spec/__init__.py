"""YAML files and shorthands into typed, frozen specs, and back."""
