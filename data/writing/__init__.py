"""Results to tables, and studies to study files and back."""
