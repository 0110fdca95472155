//! Jobs over large number fields, and elimination in every domain.
