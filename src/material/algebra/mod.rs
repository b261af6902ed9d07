//! Tensors, tangent matrices and automatic differentiation.

pub mod dual;
pub mod tangent;
pub mod tensor;
