//! Divides work among rival methods, and moves it to those that pay.

/// A success counts for as much as this many times a method's base weight.
const REWARD_WEIGHT: f64 = 4.0;
/// No method gets more than this many times its base weight, so that none starves.
const LARGEST_FACTOR: f64 = 8.0;

struct Account<T> {
    method: T,
    base: f64,
    /// Work done, each piece divided by the weight at its time: the method with the least goes next.
    debt: f64,
    /// Successes, fading as the method works on without more.
    reward: f64,
    work: f64,
}

pub(super) struct Shares<T> {
    accounts: Vec<Account<T>>,
}

impl<T: Copy + PartialEq> Shares<T> {
    /// Methods with their base weights. The first turns go in this order. One of weight zero waits.
    pub fn new(methods: impl IntoIterator<Item = (T, f64)>) -> Self {
        let account = |(method, base)| Account { method, base, debt: 0.0, reward: 0.0, work: 0.0 };
        Self { accounts: methods.into_iter().map(account).collect() }
    }

    /// Makes a method wait as if it had worked this much: for one whose turns are long and cannot be cut short.
    pub fn delay(&mut self, method: T, work: f64) {
        if let Some(account) = self.account(method) {
            account.debt += work;
        }
    }

    pub fn next(&self) -> Option<T> {
        self.furthest_behind().map(|account| account.method)
    }

    fn furthest_behind(&self) -> Option<&Account<T>> {
        self.accounts.iter().filter(|account| account.base > 0.0).min_by(|a, b| a.debt.total_cmp(&b.debt))
    }

    fn account(&mut self, method: T) -> Option<&mut Account<T>> {
        self.accounts.iter_mut().find(|account| account.method == method)
    }

    pub fn set_weight(&mut self, method: T, base: f64) {
        // Waiting earns no credit.
        let now = self.furthest_behind().map_or(0.0, |account| account.debt);
        if let Some(account) = self.account(method) {
            account.debt = if account.base > 0.0 { account.debt } else { account.debt.max(now) };
            account.base = base;
        }
    }

    /// Records a turn, with a `reward` of 1 for a full success.
    pub fn record(&mut self, method: T, work: u64, reward: f64) {
        let Some(account) = self.account(method) else { return };
        let work = work.max(1) as f64;
        // A success fades to a quarter while the method's work doubles.
        account.reward = account.reward * (account.work / (account.work + work)).powi(2) + reward;
        account.work += work;
        let factor = (1.0 + REWARD_WEIGHT * account.reward).min(LARGEST_FACTOR);
        account.debt += work / (account.base.max(f64::EPSILON) * factor);
    }
}

#[cfg(test)]
mod tests {
    use super::Shares;

    fn turns(shares: &mut Shares<usize>, paying: Option<usize>) -> [usize; 3] {
        let mut turns = [0; 3];
        for _ in 0..900 {
            let method = shares.next().unwrap();
            turns[method] += 1;
            shares.record(method, 100, f64::from(Some(method) == paying));
        }
        turns
    }

    #[test]
    fn work_follows_the_weights_and_then_success() {
        let weights = [(0, 1.0), (1, 2.0), (2, 0.0)];
        assert_eq!(turns(&mut Shares::new(weights), None), [300, 600, 0]);
        let [paying, idle, _] = turns(&mut Shares::new(weights), Some(0));
        assert!(paying > 3 * idle && idle > 100, "{paying} {idle}");
    }

    #[test]
    fn a_method_that_waited_gets_its_share_and_no_more() {
        let mut shares = Shares::new([(0, 1.0), (1, 1.0), (2, 0.0)]);
        turns(&mut shares, None);
        shares.set_weight(2, 1.0);
        assert_eq!(turns(&mut shares, None), [300, 300, 300]);
    }
}
