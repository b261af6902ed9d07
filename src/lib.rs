#![allow(dead_code, unused_imports)]
mod compute;
mod material;
mod mesh;
#[cfg(test)]
mod testing;
