//! The place of each triangle's state, in eight bytes.

use crate::compute::prefetch;

#[derive(Clone, Copy, Debug)]
pub enum Home {
    Patch { patch: u32, place: u32 },
    Unpacked(u32),
    Remote,
    Borrowed(u32),
}

/// Each is a kind and a number. Those of other ranks are zeros, which take no memory until they are written.
#[derive(Clone, Debug, Default)]
pub struct Homes(Vec<[u32; 2]>);

const REMOTE: u32 = 0;
const UNPACKED: u32 = 1;
const BORROWED: u32 = 2;
const FIRST_PATCH: u32 = 3;

impl Homes {
    pub fn remote(count: usize) -> Self {
        Self(vec![[REMOTE, 0]; count])
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn get(&self, element: usize) -> Home {
        match self.0[element] {
            [REMOTE, _] => Home::Remote,
            [UNPACKED, index] => Home::Unpacked(index),
            [BORROWED, index] => Home::Borrowed(index),
            [kind, place] => Home::Patch { patch: kind - FIRST_PATCH, place },
        }
    }

    pub fn set(&mut self, element: usize, home: Home) {
        self.0[element] = packed(home);
    }

    pub fn push(&mut self, home: Home) {
        self.0.push(packed(home));
    }

    #[inline]
    pub fn prefetch(&self, element: usize) {
        prefetch::item(&self.0, element);
    }
}

impl FromIterator<Home> for Homes {
    fn from_iter<I: IntoIterator<Item = Home>>(homes: I) -> Self {
        Self(homes.into_iter().map(packed).collect())
    }
}

fn packed(home: Home) -> [u32; 2] {
    match home {
        Home::Remote => [REMOTE, 0],
        Home::Unpacked(index) => [UNPACKED, index],
        Home::Borrowed(index) => [BORROWED, index],
        Home::Patch { patch, place } => [FIRST_PATCH + patch, place],
    }
}
