//! A hash set of the positions 0, 1, 2, ... in some array that holds the keys.
//!
//! Large tables are bound by cache misses. A general hash table takes one for its control byte,
//! one for the position and one for the key. Here the position and part of the hash share a word,
//! so a new key costs one miss and a known key two.

/// Open addressing with linear probing. A slot is zero, or a position plus one in the bits that
/// the capacity needs, under bits of the hash.
#[derive(Clone, Debug, Default)]
pub struct IdTable {
    slots: Vec<u32>,
    len: u32,
}

impl IdTable {
    pub fn with_capacity(keys: usize) -> IdTable {
        IdTable {
            slots: vec![0; (keys + keys / 2 + 2).next_power_of_two()],
            len: 0,
        }
    }

    #[inline]
    fn mask(&self) -> u32 {
        self.slots.len().wrapping_sub(1) as u32
    }

    /// The slot to start at. The high bits of a multiplicative hash are the well mixed ones.
    #[inline]
    fn home(&self, hash: u64) -> u32 {
        (((hash >> 32) * self.slots.len() as u64) >> 32) as u32
    }

    /// The position of the key with this hash that `is_key` accepts.
    #[inline]
    pub fn find(&self, hash: u64, mut is_key: impl FnMut(u32) -> bool) -> Option<u32> {
        let (mask, mut at) = (self.mask(), self.home(hash));
        loop {
            let slot = *self.slots.get(at as usize).filter(|&&slot| slot != 0)?;
            if (slot ^ hash as u32) & !mask == 0 && is_key((slot & mask) - 1) {
                return Some((slot & mask) - 1);
            }
            at = (at + 1) & mask;
        }
    }

    /// The first word that a lookup of this hash reads.
    #[inline]
    pub fn first_slot(&self, hash: u64) -> u32 {
        self.slots
            .get(self.home(hash) as usize)
            .map_or(0, |&slot| slot)
    }

    pub fn capacity(&self) -> usize {
        self.slots.len() * 2 / 3
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        (self.len as usize + 1) * 3 > self.slots.len() * 2
    }

    /// Adds the next position, whose key is new. `hash_of` gives the hashes of the earlier ones.
    #[inline]
    pub fn push(&mut self, hash: u64, hash_of: impl Fn(u32) -> u64) {
        if self.is_full() {
            self.grow(hash_of);
        }
        self.place(hash);
    }

    /// Leaves the next position out of a table that is not full, and is never to grow.
    #[inline]
    pub fn skip(&mut self) {
        self.len += 1;
    }

    /// Adds the next position to a table that is not full.
    #[inline]
    pub fn place(&mut self, hash: u64) {
        let (mask, mut at) = (self.mask(), self.home(hash));
        while self.slots[at as usize] != 0 {
            at = (at + 1) & mask;
        }
        self.len += 1;
        self.slots[at as usize] = hash as u32 & !mask | self.len;
    }

    /// Takes a position out. The keys that had to probe past it move up, so no gap hides them.
    pub fn remove(&mut self, position: u32, hash_of: impl Fn(u32) -> u64) {
        let (mask, mut gap) = (self.mask(), self.home(hash_of(position)));
        while self.slots[gap as usize] & mask != position + 1 {
            gap = (gap + 1) & mask;
        }
        let mut at = (gap + 1) & mask;
        while let slot @ 1.. = self.slots[at as usize] {
            let home = self.home(hash_of((slot & mask) - 1));
            if at.wrapping_sub(home) & mask >= at.wrapping_sub(gap) & mask {
                (self.slots[gap as usize], gap) = (slot, at);
            }
            at = (at + 1) & mask;
        }
        self.slots[gap as usize] = 0;
    }

    /// Takes out the positions from `len` on, which can then be given to other keys.
    pub fn truncate(&mut self, len: u32, hash_of: impl Fn(u32) -> u64) {
        if len < self.len / 2 {
            *self = IdTable::with_capacity(len as usize);
            (0..len).for_each(|position| self.place(hash_of(position)));
        }
        while self.len > len {
            self.len -= 1;
            self.remove(self.len, &hash_of);
        }
    }

    #[cold]
    fn grow(&mut self, hash_of: impl Fn(u32) -> u64) {
        let (len, capacity) = (self.len, self.slots.len().max(8));
        *self = IdTable::default();
        self.slots = vec![0; 2 * capacity];
        for position in 0..len {
            self.place(hash_of(position));
        }
    }
}
