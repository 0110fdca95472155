//! Results in factors, and structured jobs that are far below their bounds.
