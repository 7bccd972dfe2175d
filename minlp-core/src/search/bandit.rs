//! A bandit that divides work among its arms by their weights, and moves it to those that pay.

/// A success counts for as much as this many times an arm's base weight.
const REWARD_WEIGHT: f64 = 4.0;
/// No arm gets more than this many times its base weight, so that none starves.
const LARGEST_FACTOR: f64 = 8.0;

struct Account<T> {
    arm: T,
    base: f64,
    /// Work done, each piece divided by the weight at its time: the arm with the least goes next.
    debt: f64,
    /// Successes, fading as the arm works on without more.
    reward: f64,
    work: f64,
}

pub(super) struct Bandit<T> {
    accounts: Vec<Account<T>>,
}

impl<T: Copy + PartialEq> Bandit<T> {
    /// Arms with their base weights. The first turns go in this order. One of weight zero waits.
    pub fn new(arms: impl IntoIterator<Item = (T, f64)>) -> Self {
        let account = |(arm, base)| Account { arm, base, debt: 0.0, reward: 0.0, work: 0.0 };
        Self { accounts: arms.into_iter().map(account).collect() }
    }

    /// Makes an arm wait as if it had worked this much.
    pub fn delay(&mut self, arm: T, work: u64) {
        if let Some(account) = self.account(arm) {
            account.debt += work as f64;
        }
    }

    pub fn next(&self) -> Option<T> {
        self.furthest_behind().map(|account| account.arm)
    }

    fn furthest_behind(&self) -> Option<&Account<T>> {
        self.accounts.iter().filter(|account| account.base > 0.0).min_by(|a, b| a.debt.total_cmp(&b.debt))
    }

    fn account(&mut self, arm: T) -> Option<&mut Account<T>> {
        self.accounts.iter_mut().find(|account| account.arm == arm)
    }

    /// Gives each arm a new base weight.
    pub fn reweigh(&mut self, weight: impl Fn(T) -> f64) {
        for place in 0..self.accounts.len() {
            // Waiting earns no credit.
            let now = self.furthest_behind().map_or(0.0, |account| account.debt);
            let account = &mut self.accounts[place];
            account.debt = if account.base > 0.0 { account.debt } else { account.debt.max(now) };
            account.base = weight(account.arm);
        }
    }

    /// Records a turn, with a `reward` of 1 for a full success.
    pub fn record(&mut self, arm: T, work: u64, reward: f64) {
        let Some(account) = self.account(arm) else { return };
        let work = work.max(1) as f64;
        // A success fades to a quarter while the arm's work doubles.
        account.reward = account.reward * (account.work / (account.work + work)).powi(2) + reward;
        account.work += work;
        let factor = (1.0 + REWARD_WEIGHT * account.reward).min(LARGEST_FACTOR);
        account.debt += work / (account.base.max(f64::EPSILON) * factor);
    }
}

#[cfg(test)]
mod tests {
    use super::Bandit;

    fn turns(bandit: &mut Bandit<usize>, paying: Option<usize>) -> [usize; 3] {
        let mut turns = [0; 3];
        for _ in 0..900 {
            let arm = bandit.next().unwrap();
            turns[arm] += 1;
            bandit.record(arm, 100, f64::from(Some(arm) == paying));
        }
        turns
    }

    #[test]
    fn work_follows_the_weights_and_then_success() {
        let weights = [(0, 1.0), (1, 2.0), (2, 0.0)];
        assert_eq!(turns(&mut Bandit::new(weights), None), [300, 600, 0]);
        let [paying, idle, _] = turns(&mut Bandit::new(weights), Some(0));
        assert!(paying > 3 * idle && idle > 100, "{paying} {idle}");
    }

    #[test]
    fn an_arm_that_waited_gets_its_share_and_no_more() {
        let mut bandit = Bandit::new([(0, 1.0), (1, 1.0), (2, 0.0)]);
        turns(&mut bandit, None);
        bandit.reweigh(|_| 1.0);
        assert_eq!(turns(&mut bandit, None), [300, 300, 300]);
    }
}
