//! Shares an explicit stage among ranks, with the same bits as one process.
//!
//! Each rank holds the whole mesh, and makes every split of it, so nodes and facets have the same numbers everywhere.
//! It holds the stress, the contacts and the cohesive faces of its own groups alone, and knows the present motion of its
//! own nodes and their halo. Whatever else a round reads is first borrowed from its owner.

mod halos;
mod portions;
