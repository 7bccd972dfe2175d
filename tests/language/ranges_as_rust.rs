//! Rust in a range that has no power, and no quotient of integers for a float, means what it does anywhere.

use std::cmp::max;
use std::ops::{Div, Mul, Sub};
use std::time::Duration;

use crate::ranges::assert_ranges;

#[test]
fn work_on_bits() {
    assert_ranges! {
        {
            param bits: u32 = 8; param mask: usize = 6; param a: bool = true; param b: bool = true;
            param cap: [u8; 4] = [1, 2, 3, 4];
        }
        shifted: u32, (mask & 3..=(1 << bits) - 1) => 2, 255;
        halved: f64, (0..=(bits / 3) << 1) => 0, 4;
        flags: u8, ((a ^ b) as u8..=if a ^ b { 1 } else { 2 }) => 0, 2;
        subscript: u8, (cap[mask ^ 0b111]..=cap[0x5 ^ mask]) => 2, 4;
    }
}

#[test]
fn types_are_inferred_across_operators_and_branches() {
    fn give_up() -> ! {
        panic!()
    }
    assert_ranges! {
        {
            param parts: u64 = 1000; param tenth: f32 = 0.1; param width: f64 = 5.0; param count: u32 = 3;
            param sizes: Vec<f64> = vec![1.0, 4.0];
            let big = 5_000_000_000; let exponent = 2; let first = &sizes[0];
        }
        named: u64, (0..=big / parts) => 0, 5e6;
        shifted: u64, (0..=(1 << 40) / (parts + 24)) => 0, 1 << 30;
        single: f64, (0.0..=tenth * 10.0) => 0, 1;
        converted: f64, (0.0..=if count > 1 { count.into() } else { width / 2.0 }) => 0, 3;
        diverging: f64, (0.0..=if count == 0 { give_up() } else { width / 2.0 }) => 0, 2.5;
        referred: f64, (first / 2.0..=sizes.iter().sum::<f64>() / sizes.len() as f64) => 0.5, 2.5;
        powers: u64, (count.pow(exponent)..=(parts / 300).pow(exponent)) => 9, 9;
        extreme: u32, (max(count / 2, 0).pow(2)..=max(count / 2, 2)) => 1, 2;
        endless: f64, (-1.0 / 0.0..=width / 0.0) => f64::NEG_INFINITY, f64::INFINITY;
        saturated: u32, ((-width / 2.0) as u32..=(count * 100) as u8) => 0, 44;
        cast: u32, (0..=((count / 2) as f64 * 4.0).ceil()) => 0, 4;
        letter: u32, (0..=(b'a' + 1) as char as u32) => 0, 98;
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Metres(u32);

impl Sub for Metres {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Div for Metres {
    type Output = f64;

    fn div(self, other: Self) -> f64 {
        f64::from(self.0) / f64::from(other.0)
    }
}

impl Div<u32> for Metres {
    type Output = Self;

    fn div(self, parts: u32) -> Self {
        Self(self.0 / parts)
    }
}

impl Mul<Metres> for u32 {
    type Output = Metres;

    fn mul(self, length: Metres) -> Metres {
        Metres(self * length.0)
    }
}

struct Rows(Vec<f64>);

impl Rows {
    fn max(&self, row: usize) -> f64 {
        self.0[row]
    }
}

#[test]
fn other_types_keep_their_operators_and_methods() {
    assert_ranges! {
        {
            param long: Metres = Metres(9); param short: Metres = Metres(2); param n: usize = 3;
            param time: Duration = Duration::from_secs(5);
            let rows = Rows(vec![1.0, 2.0]);
        }
        ratio: f64, ((long - short) / short..=2 * long / short) => 3.5, 9;
        halved: f64, (long / 2 / short..=short.max(long / 3) / short + 1.0) => 2, 2.5;
        chosen: f64, (0.0..=(if n > 1 { long / 3 } else { short }) / short) => 0, 1.5;
        seconds: f64, (0.0..=(time / 2).as_secs_f64()) => 0, 2.5;
        literal: f64, (0.0..=Rows { 0: vec![4.0] }.max(n / 4) / 2.0) => 0, 2;
        row: f64, (0.0..=rows.max(n / 2)) => 0, 2;
    }
}

#[test]
fn a_sum_near_the_limit_on_tokens_compiles() {
    macro_rules! eightfold {
        ($name:ident: $($terms:tt)*) => {
            assert_ranges! {
                { param $name: usize = 3; }
                long: f64, (0..=$($terms)* $($terms)* $($terms)* $($terms)*
                    $($terms)* $($terms)* $($terms)* $($terms)* 1) => 0, 673;
            }
        };
    }
    eightfold! { n:
        n + n + n + n + n + n + n + n + n + n + n + n + n + n +
        n + n + n + n + n + n + n + n + n + n + n + n + n + n +
    }
}
