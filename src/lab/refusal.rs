//! Why a test or its measured file cannot be used.

/// A cause and a cure.
pub type Refusal = (String, String);
