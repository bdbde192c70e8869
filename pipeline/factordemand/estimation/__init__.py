"""What the systems share: settings that vary by industry, and the form of their results."""
