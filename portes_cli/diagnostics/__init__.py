"""What is said about a result: its findings, its warnings, and what to try next."""
