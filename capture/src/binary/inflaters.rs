//! Unpacks zlib blocks on other threads, before the reader gets to them.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use flate2::{Decompress, FlushDecompress, Status};

/// Bounds the memory, together with the size of one block.
const MAX_BYTES_AHEAD: usize = 2 << 20;
const BLOCKS_FOR_EACH_THREAD: usize = 3;

#[derive(Default)]
struct Block {
    packed: Vec<u8>,
    /// As long as the block says that it is, and afterwards as long as it really is.
    plain: Vec<u8>,
    is_sound: bool,
}

pub(super) struct Inflaters {
    /// They get the blocks in turn.
    threads: Vec<(Sender<Block>, Receiver<Block>)>,
    turn: usize,
    /// The offset, the unpacked size and the thread of each block that is under way.
    pending: VecDeque<(u64, usize, usize)>,
    spare: Block,
}

impl Inflaters {
    /// There may be fewer than `count`, or none, if threads cannot be started.
    pub fn start(count: usize) -> Self {
        let start = |_| {
            let ((blocks, waiting), (done, results)) = (mpsc::channel::<Block>(), mpsc::channel());
            let work = move || {
                let mut inflater = Decompress::new(true);
                waiting.into_iter().try_for_each(|mut block| {
                    inflater.reset(true);
                    let status = inflater.decompress(&block.packed, &mut block.plain, FlushDecompress::None);
                    block.plain.truncate(inflater.total_out() as usize);
                    block.is_sound = matches!(status, Ok(Status::StreamEnd));
                    done.send(block).ok()
                })
            };
            thread::Builder::new().name("inflate".into()).spawn(work).ok().map(|_| (blocks, results))
        };
        let threads = (0..count).filter_map(start).collect();
        Self { threads, turn: 0, pending: VecDeque::new(), spare: Block::default() }
    }

    pub fn has_room(&self) -> bool {
        self.pending.len() < BLOCKS_FOR_EACH_THREAD * self.threads.len()
            && self.pending.iter().map(|(_, size, _)| size).sum::<usize>() < MAX_BYTES_AHEAD
    }

    /// Blocks must be added in the order of their offsets, and only while there is room.
    pub fn add(&mut self, offset: u64, packed: &[u8], size: usize) {
        let mut block = std::mem::take(&mut self.spare);
        packed.clone_into(&mut block.packed);
        block.plain.resize(size, 0);
        self.turn = (self.turn + 1) % self.threads.len();
        if self.threads[self.turn].0.send(block).is_ok() {
            self.pending.push_back((offset, size, self.turn));
        }
    }

    /// It gives `None` for a block that was not added or is damaged. The reader then unpacks that itself.
    pub fn take(&mut self, offset: u64) -> Option<&[u8]> {
        let &(.., thread) = self.pending.front().filter(|(first, ..)| *first == offset)?;
        self.pending.pop_front();
        self.spare = self.threads[thread].1.recv().ok()?;
        self.spare.is_sound.then_some(&self.spare.plain)
    }
}
