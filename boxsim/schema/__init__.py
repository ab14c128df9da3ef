"""The types that the control API takes and gives. They are public: a field is never renamed."""
