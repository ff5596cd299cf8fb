//! Checks each page of a redb file as it is read.
//!
//! Every link to a page carries the page's checksum, but redb compares them only in a pass over the
//! whole file. Otherwise it trusts what it reads: damage can give a wrong answer, or a panic within
//! a panic, which ends the process. A page is always read after the one that links to it, so
//! noting the links as they go by is enough to check it first. A page that has been written since
//! is compared with what was written.
//!
//! The layout is that of redb's file format 3, as its `docs/design.md` gives it.

use std::collections::HashMap;
use std::io;

use xxhash_rust::xxh3::xxh3_128;

use super::fault::Fault;
use super::header::{FLAGS, HEADER_LEN, LEFT_OPEN, SECOND_SLOT_IS_PRIMARY, TWO_PHASE};
use super::links::{Child, Link, Links, Tree};
use crate::Error;

const MAGIC: &[u8] = b"redb\x1a\x0a\xa9\x0d\x0a";
const FORMAT: u8 = 3;
const PAGE_LEN: u64 = 4096;

// The first byte of a page, and of a table's definition.
const LEAF: u8 = 1;
const BRANCH: u8 = 2;
const PLAIN_TABLE: u8 = 3;

/// What each page must hold. The default is for a file that is yet to be written.
#[derive(Default)]
pub(super) struct Pages {
    /// Those of the commit that the file was opened at.
    links: Links,
    /// By offset and length, the hash of each page as last written, or if it has no link as first read.
    seen: HashMap<(u64, usize), u128>,
    /// The bytes before a region's first page, and in all of it.
    region_header: u64,
    region_len: u64,
    /// Whether the last writer is still at work, or was killed.
    pub(super) left_open: bool,
}

impl Pages {
    /// Starts from the roots of the latest commit. redb checks the header itself.
    pub(super) fn new(header: &[u8; HEADER_LEN]) -> Result<Self, Fault> {
        if !header.starts_with(MAGIC) {
            return Err(Fault::damaged("it does not start like a redb file"));
        }
        let (flags, slots) = (header[FLAGS], [&header[64..192], &header[192..]]);
        for slot in slots {
            // One altered byte changes neither both slots, nor a slot and its checksum.
            let meant =
                slots[0][0] == slots[1][0] || wide(slot, 112) == Some(xxh3_128(&slot[..112]));
            if slot[0] != FORMAT && meant {
                return Err(Fault::in_file(Error::DatabaseFormat { version: slot[0] }));
            }
        }
        let [before, within] = [16, 20].map(|at| word(header, at).unwrap_or(0) as u64 * PAGE_LEN);
        let mut pages = Self {
            region_header: before,
            region_len: before + within,
            left_open: flags & LEFT_OPEN != 0,
            ..Self::default()
        };
        // After any other commit, redb checks the whole file to choose between the slots.
        if flags & TWO_PHASE != 0 {
            let slot = slots[usize::from(flags & SECOND_SLOT_IS_PRIMARY)];
            let tables = Tree { key: None, value: None, defines_tables: true };
            for (present, root) in [(slot[1], &slot[8..]), (slot[2], &slot[40..])] {
                if present != 0 {
                    pages.links.note(tables, Vec::from_iter(pages.child(root, &root[8..])));
                }
            }
        }
        Ok(pages)
    }

    /// Checks what has been read at `offset`.
    pub(super) fn read(&mut self, offset: u64, page: &[u8]) -> io::Result<()> {
        let (place, hash) = ((offset, page.len()), || xxh3_128(page));
        let link = if self.seen.contains_key(&place) { None } else { self.links.to(offset) };
        let is_intact = match link {
            Some(link) => self.follow(link, page).is_some(),
            None => offset == 0 || *self.seen.entry(place).or_insert_with(hash) == hash(),
        };
        let problem = || format!("the page at byte {offset} fails its checksum");
        is_intact.then_some(()).ok_or_else(|| io::Error::new(io::ErrorKind::InvalidData, problem()))
    }

    /// Notes the `page` that is being written at `offset`.
    pub(super) fn written(&mut self, offset: u64, page: &[u8]) {
        self.seen.insert((offset, page.len()), xxh3_128(page));
    }

    /// Notes the links in `page`, if it is the one that `link` leads to.
    fn follow(&mut self, Link { checksum, tree }: Link, page: &[u8]) -> Option<()> {
        let count = usize::from(u16::from_le_bytes(*page.get(2..)?.first_chunk()?));
        // Where the first `items` of a run end, which has a fixed width or else a list of ends.
        let end = |width: Option<u32>, start: usize, list: usize, items: usize| match width {
            _ if items == 0 => Some(start),
            Some(width) => start.checked_add(items.checked_mul(width as usize)?),
            None => word(page, list + 4 * (items - 1)),
        };
        let holds = |end: usize| (xxh3_128(page.get(..end)?) == checksum).then_some(());
        match page[0] {
            BRANCH => {
                let (numbers, keys) = (8 + 16 * (count + 1), 8 + 24 * (count + 1));
                holds(end(tree.key, keys, keys, count)?)?;
                let mut children = Vec::with_capacity(count + 1);
                for child in 0..=count {
                    children.push(
                        self.child(page.get(numbers + 8 * child..)?, &page[8 + 16 * child..])?,
                    );
                }
                self.links.note(tree, children);
            }
            LEAF => {
                let list_len = |width: Option<u32>| if width.is_none() { 4 * count } else { 0 };
                let value_list = 4 + list_len(tree.key);
                let values = end(tree.key, value_list + list_len(tree.value), 4, count)?;
                let value_end = |items| end(tree.value, values, value_list, items);
                holds(value_end(count)?)?;
                for entry in (0..count).filter(|_| tree.defines_tables) {
                    self.table(page.get(value_end(entry)?..)?.first_chunk()?);
                }
            }
            _ => return None,
        }
        Some(())
    }

    /// Notes the root of the table that starts with this `definition`, if it has one.
    fn table(&mut self, definition: &[u8; 52]) {
        let width = |at: usize| word(definition, at + 1).filter(|_| definition[at] != 0);
        let [key, value] = [42, 47].map(|at| width(at).map(|width| width as u32));
        if definition[0] == PLAIN_TABLE && definition[9] != 0 {
            let tree = Tree { key, value, defines_tables: false };
            self.links.note(tree, Vec::from_iter(self.child(&definition[10..], &definition[18..])));
        }
    }

    /// Reads a link, whose two fields start these slices.
    fn child(&self, number: &[u8], checksum: &[u8]) -> Option<Child> {
        let number = u64::from_le_bytes(*number.first_chunk()?);
        let (order, region) = (number >> 59, number >> 20 & 0xf_ffff);
        let within = (number & 0xf_ffff >> order) * (PAGE_LEN << order);
        let start = PAGE_LEN + self.region_header + within;
        let offset = region.checked_mul(self.region_len)?.checked_add(start)?;
        Some((offset, *checksum.first_chunk()?))
    }
}

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

fn wide(bytes: &[u8], at: usize) -> Option<u128> {
    Some(u128::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}
