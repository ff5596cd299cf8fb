//! The checksums of the pages that other pages have been seen to link to.
//!
//! A branch links to a hundred pages, of which a lookup reads one, and reads it next. So a page's
//! links are indexed only once it turns out to be in use for longer.

use std::collections::HashMap;

/// The most pages whose links are searched in turn.
const MOST_UNINDEXED: usize = 2048;

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) checksum: u128,
    pub(super) tree: Tree,
}

/// What it takes to find the end of a tree's pages.
#[derive(Clone, Copy)]
pub(super) struct Tree {
    /// The bytes in each key and each value, unless they vary.
    pub(super) key: Option<u32>,
    pub(super) value: Option<u32>,
    /// Whether the values define tables, and so link to other trees.
    pub(super) defines_tables: bool,
}

/// A page's offset in the file, and its checksum.
pub(super) type Child = (u64, [u8; 16]);

#[derive(Default)]
pub(super) struct Links {
    indexed: HashMap<u64, Link>,
    /// The latest last.
    unindexed: Vec<Family>,
}

/// The links in one page.
struct Family {
    tree: Tree,
    children: Vec<Child>,
}

impl Links {
    /// Notes the `children` of one page, which belong to this `tree`.
    pub(super) fn note(&mut self, tree: Tree, children: Vec<Child>) {
        if self.unindexed.len() == MOST_UNINDEXED {
            std::mem::take(&mut self.unindexed).iter().for_each(|family| self.index(family));
        }
        self.unindexed.push(Family { tree, children });
    }

    /// The link to the page at `offset`, if one has been noted.
    pub(super) fn to(&mut self, offset: u64) -> Option<Link> {
        if let Some(&link) = self.indexed.get(&offset) {
            return Some(link);
        }
        let (at, link) = self.unindexed.iter().enumerate().rev().find_map(|(at, family)| {
            let child = family.children.iter().find(|child| child.0 == offset)?;
            Some((at, family.link(child)))
        })?;
        if at + 1 < self.unindexed.len() {
            let family = self.unindexed.remove(at);
            self.index(&family);
        }
        Some(link)
    }

    fn index(&mut self, family: &Family) {
        self.indexed.extend(family.children.iter().map(|child| (child.0, family.link(child))));
    }
}

impl Family {
    fn link(&self, (_, checksum): &Child) -> Link {
        Link { checksum: u128::from_le_bytes(*checksum), tree: self.tree }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_link_is_found_in_any_order() {
        let (mut links, count) = (Links::default(), 2 * MOST_UNINDEXED as u64 + 9);
        let tree = Tree { key: None, value: None, defines_tables: false };
        let child = |offset: u64| (offset, u128::from(!offset).to_le_bytes());
        (0..count).for_each(|page| links.note(tree, vec![child(2 * page), child(2 * page + 1)]));
        links.note(tree, vec![child(2 * count)]);
        links.note(tree, vec![child(2 * count + 1)]);
        for offset in (0..2 * count + 3).rev() {
            let expected = (offset < 2 * count + 2).then_some(u128::from(!offset));
            assert_eq!(links.to(offset).map(|link| link.checksum), expected);
        }
    }
}
