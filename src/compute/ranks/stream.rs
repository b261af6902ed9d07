//! Carries a large value in pieces, so that neither side holds a second copy of it.

use std::io::{self, Read, Write};

use super::transport::exchange;

const PIECE: usize = 1 << 20;

pub struct Sender<'a> {
    pub to: &'a [usize],
    pub piece: Vec<u8>,
}

impl Write for Sender<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.piece.len() >= PIECE {
            self.flush()?;
        }
        self.piece.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        exchange(&self.to.iter().map(|&rank| (rank, &self.piece[..])).collect::<Vec<_>>(), &[]);
        self.piece.clear();
        Ok(())
    }
}

pub struct Receiver {
    pub from: usize,
    pub piece: io::Cursor<Vec<u8>>,
}

impl Read for Receiver {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.piece.position() == self.piece.get_ref().len() as u64 {
            self.piece = io::Cursor::new(exchange(&[], &[self.from]).remove(0));
        }
        self.piece.read(bytes)
    }
}
