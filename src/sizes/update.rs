//! The size of an update.

use super::Model;
use crate::scheme::update::CHECKSUM_LEN;
use crate::{Error, Params};

impl Params {
    /// The expected size of an update in a group of this `depth` that has `members` and has never
    /// revoked one, after so many `joins`, and `revocations` of members chosen at random. Earlier
    /// revocations only make it smaller. Dates add 16 bytes.
    pub fn update_size(
        &self,
        depth: u32,
        members: u64,
        joins: u64,
        revocations: u64,
    ) -> Result<u64, Error> {
        let model = Model::new(self, depth)?;
        if members.saturating_add(joins) > 1 << depth || revocations > members {
            return Err(Error::Argument(format!(
                "a group of depth {depth} cannot have {members} members, {joins} joins and \
                 {revocations} revocations"
            )));
        }
        let span = Span { members, joins, revocations };
        let (mut flags, mut stored) = ((joins + revocations) as f64, joins as f64);
        for height in 0..depth {
            let (width, edge) = (1 << height, members >> (height + 1));
            // Pairs of nodes before the edge are all alike, and those after it have no sibling but
            // where the joins end.
            let last = ((members + joins).saturating_sub(1) >> (height + 1)).max(edge);
            for (pair, count) in [(0, edge), (edge, 1), (last, u64::from(last > edge))] {
                let [left, right] = [0, 1].map(|side| span.node((2 * pair + side) * width, width));
                for (node, beside) in [(left, right), (right, left)] {
                    let sent = count as f64 * span.is_sibling(node, beside);
                    flags += sent;
                    stored += if node.members > 0 { sent } else { 0.0 };
                }
            }
        }
        let fixed = (model.epoch_len() + 16 + CHECKSUM_LEN) as u64 + 4 * (joins + revocations);
        Ok(fixed + ((flags / 8.0).ceil() + stored * model.node_len() as f64).round() as u64)
    }
}

/// What happens between two epochs.
struct Span {
    members: u64,
    joins: u64,
    revocations: u64,
}

/// What lies below a node.
#[derive(Clone, Copy)]
struct Node {
    /// Those of the earlier epoch.
    members: u64,
    has_join: bool,
}

impl Span {
    /// The node above `width` leaves from `first`.
    fn node(&self, first: u64, width: u64) -> Node {
        let below = |end: u64| end.saturating_sub(first).min(width);
        let members = below(self.members);
        Node { members, has_join: below(self.members + self.joins) > members }
    }

    /// The chance that nothing changes below `node`, and something does below the one `beside` it.
    fn is_sibling(&self, node: Node, beside: Node) -> f64 {
        match (node.has_join, beside.has_join) {
            (true, _) => 0.0,
            (_, true) => self.spares(node.members),
            _ => self.spares(node.members) - self.spares(node.members + beside.members),
        }
    }

    /// The chance that none of so many `members` is revoked.
    fn spares(&self, members: u64) -> f64 {
        let (few, many) = (members.min(self.revocations), members.max(self.revocations));
        let mut chance = 1.0;
        for drawn in 0..few {
            chance *=
                (self.members - many).saturating_sub(drawn) as f64 / (self.members - drawn) as f64;
            if chance < 1e-20 {
                break;
            }
        }
        chance
    }
}
