"""What every layer needs: messages, wording, compilation and array types."""
