//! One tree on all threads. The first thread owns the root and sends copies of its tree. Each thread solves its own
//! nodes, reports how they stand, and gives some to any that is short of them.
//!
//! A node stays in the report of its giver until a report of its receiver covers it. So the reports that any thread
//! has read cover every open node, and the least of their bounds is a bound on the whole tree.

use crate::base::budget::Budget;
use crate::proof::divisible::{Divisible, Standing};

/// A thread is short of nodes when it has under this share of the mean.
const SHORT_OF_NODES: f64 = 0.5;
/// No parcel has more nodes, which keeps its cost small beside their work.
const LARGEST_PARCEL: usize = 1024;
/// A thread's nodes are poor when its bound is this share of the way from another's to the cutoff. It then gets some
/// of the other's best: a few, or one for so many of the other's nodes.
const POOR_BOUND: f64 = 0.03;
const FEW_NODES: usize = 8;
const NODES_PER_EVENED: usize = 16;
/// The work so far over the least work between two such parcels.
const WORK_PER_EVENING: u64 = 48;
/// The same between two copies of one tree, each of which costs the receiver its own cuts.
const WORK_PER_RENEWAL: u64 = 16;

/// A divisible tree, and what takes its points to those of the problem.
pub(super) trait Holder: Sized + Send + Sync {
    type Tree: Divisible;

    /// `None` if it cannot be divided.
    fn divisible(&self) -> Option<&Self::Tree>;

    fn divisible_mut(&mut self) -> Option<&mut Self::Tree>;

    fn into_divisible(self) -> Option<Self::Tree>;

    /// With a copy of its tree.
    fn with_tree(&self, tree: Self::Tree) -> Option<Self>;

    fn copy(&self, seed: u64, budget: &mut Budget) -> Option<Self> {
        self.with_tree(self.divisible()?.copy(seed, budget))
    }
}

/// What one thread tells all others of a tree.
pub(super) struct Report<H: Holder> {
    /// Rises whenever the first thread's tree is whole again, which makes all other nodes void.
    generation: u32,
    copy: Option<H>,
    /// Of the sender's nodes, and of those that it has given and not heard of since.
    standing: Standing,
    /// Each with its receiver.
    parcels: Vec<(usize, <H::Tree as Divisible>::Nodes)>,
    /// The givers of the parcels that have come since the last report.
    receipts: Vec<usize>,
    lessons: Vec<<H::Tree as Divisible>::Lesson>,
}

#[derive(Clone, Copy)]
struct Peer {
    /// Whether it has ever been heard from. The system may have refused its thread.
    is_present: bool,
    standing: Standing,
    /// What this thread has given it, until there is a receipt.
    in_transit: Option<Standing>,
}

/// One thread's view of the division of a tree.
pub(super) struct Division {
    index: usize,
    seed: u64,
    generation: u32,
    /// The thread's own place stays empty.
    peers: Vec<Peer>,
    receipts: Vec<usize>,
    reported: Option<Standing>,
    /// The tree's revision and the count of work at its last copy, while it is divided.
    copied: Option<(u64, u64)>,
    evened_at: u64,
}

impl Division {
    pub fn new(index: usize, threads: usize, seed: u64) -> Self {
        let peers = vec![Peer { is_present: false, standing: Standing::NO_NODES, in_transit: None }; threads];
        Self {
            index,
            seed,
            generation: 0,
            peers,
            receipts: Vec::new(),
            reported: None,
            copied: None,
            evened_at: 0,
        }
    }

    /// All nodes that this thread does not hold.
    pub fn elsewhere(&self) -> Standing {
        self.peers.iter().fold(self.in_transit(), |total, peer| total + peer.standing)
    }

    fn in_transit(&self) -> Standing {
        self.peers
            .iter()
            .filter_map(|peer| peer.in_transit)
            .fold(Standing::NO_NODES, |total, own| total + own)
    }

    fn begin_generation(&mut self, generation: u32) {
        for peer in &mut self.peers {
            (peer.standing, peer.in_transit) = (Standing::NO_NODES, None);
        }
        (self.generation, self.reported, self.copied) = (generation, None, None);
        self.receipts.clear();
    }

    /// `None` if there is nothing new to say.
    pub fn report<H: Holder>(
        &mut self,
        holder: &mut Option<H>,
        cutoff: f64,
        budget: &mut Budget,
    ) -> Option<Report<H>> {
        let is_divided =
            |holder: &Option<H>| holder.as_ref().and_then(H::divisible).is_some_and(H::Tree::is_divided);
        let is_void = self.copied.is_some() && !is_divided(holder);
        if is_void {
            self.begin_generation(self.generation + 1);
        }
        let copy =
            holder.as_mut().filter(|_| self.index == 0).and_then(|holder| self.copy_if_due(holder, budget));
        let mut report = Report {
            generation: self.generation,
            copy,
            standing: Standing::NO_NODES,
            parcels: Vec::new(),
            receipts: std::mem::take(&mut self.receipts),
            lessons: Vec::new(),
        };
        let takes_part = self.index > 0 || self.copied.is_some();
        let Some(tree) = holder.as_mut().and_then(H::divisible_mut).filter(|_| takes_part) else {
            return is_void.then_some(report);
        };
        report.parcels = self.give(tree, cutoff, budget);
        tree.set_elsewhere(self.elsewhere());
        (report.standing, report.lessons) = (tree.standing(budget) + self.in_transit(), tree.teach());
        let is_same = self.reported.replace(report.standing) == Some(report.standing);
        let is_empty = report.copy.is_none() && report.parcels.is_empty() && report.receipts.is_empty();
        (!is_same || !is_empty).then_some(report)
    }

    fn copy_if_due<H: Holder>(&mut self, holder: &mut H, budget: &mut Budget) -> Option<H> {
        let (tree, now) = (holder.divisible_mut().filter(|tree| tree.is_ready_to_divide())?, budget.used());
        let is_stale = |(revision, then): (u64, u64)| {
            revision != tree.revision() && now > then + then / WORK_PER_RENEWAL
        };
        self.copied.is_none_or(is_stale).then_some(())?;
        self.copied = Some((tree.revision(), now));
        tree.mark_divided();
        holder.copy(self.seed, budget)
    }

    /// Each thread with more than the mean makes up its share of what another lacks.
    fn give<T: Divisible>(
        &mut self,
        tree: &mut T,
        cutoff: f64,
        budget: &mut Budget,
    ) -> Vec<(usize, T::Nodes)> {
        let own = tree.standing(budget);
        let counts = || {
            let others =
                self.peers.iter().filter(|peer| peer.is_present).map(|peer| peer.standing.open_nodes);
            others.chain([own.open_nodes]).map(|count| count as f64)
        };
        let mean = counts().sum::<f64>() / counts().count() as f64;
        let surplus: f64 = counts().map(|count| (count - mean).max(0.0)).sum();
        let share = (own.open_nodes as f64 - mean).max(0.0) / surplus.max(f64::MIN_POSITIVE);
        let poor = own.bound + POOR_BOUND * (cutoff - own.bound).min(own.bound.abs().max(1.0));
        let may_even = budget.used() > self.evened_at + self.evened_at / WORK_PER_EVENING;
        let mut parcels = Vec::new();
        for index in (self.index + 1..self.peers.len()).chain(0..self.index) {
            let peer = &mut self.peers[index];
            let count = peer.standing.open_nodes as f64;
            let (wanted, below) = if !peer.is_present || peer.in_transit.is_some() {
                continue;
            } else if count < SHORT_OF_NODES * mean && share > 0.0 {
                (((share * (mean - count)).ceil() as usize).min(LARGEST_PARCEL), f64::INFINITY)
            } else if may_even && peer.standing.bound > poor && own.open_nodes >= FEW_NODES {
                self.evened_at = budget.used();
                ((own.open_nodes / NODES_PER_EVENED).clamp(FEW_NODES, LARGEST_PARCEL), poor)
            } else {
                continue;
            };
            if let Some((nodes, standing)) = tree.give(wanted, below, budget) {
                peer.in_transit = Some(standing);
                parcels.push((index, nodes));
            }
        }
        parcels
    }

    pub fn greet(&mut self, sender: usize) {
        self.peers[sender].is_present = true;
    }

    pub fn read<H: Holder>(
        &mut self,
        sender: usize,
        report: &Report<H>,
        holder: &mut Option<H>,
        budget: &mut Budget,
    ) {
        if report.generation < self.generation {
            return;
        }
        if report.generation > self.generation {
            self.begin_generation(report.generation);
            *holder = None;
        }
        if let Some(mut copy) = report.copy.as_ref().and_then(|copy| copy.copy(self.seed, budget)) {
            let earlier = holder.take().and_then(H::into_divisible);
            copy.divisible_mut().zip(earlier).into_iter().for_each(|(tree, earlier)| tree.succeed(earlier));
            *holder = Some(copy);
        }
        let peer = &mut self.peers[sender];
        peer.standing = report.standing;
        peer.in_transit.take_if(|_| report.receipts.contains(&self.index));
        let Some(tree) =
            holder.as_mut().and_then(H::divisible_mut).filter(|tree| tree.is_divided() || self.index > 0)
        else {
            return;
        };
        for (_, nodes) in report.parcels.iter().filter(|parcel| parcel.0 == self.index) {
            tree.receive(nodes, budget);
            self.receipts.push(sender);
        }
        budget.spend(10 * report.lessons.len());
        tree.learn(&report.lessons);
        tree.set_elsewhere(self.elsewhere());
    }
}
