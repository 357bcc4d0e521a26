//! Rows of 32 saturating 16-bit lanes, on each instruction set.
//!
//! A value of [`Avx2`] or [`Avx512`] exists only on a processor that has those instructions, which
//! is what makes their methods safe.

#![allow(unsafe_code)]

use super::LANES;
use crate::relax::supporters::Mask;

/// The instructions that the SIMD kernel uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Whatever the compiler makes of plain loops, on any processor.
    Portable,
    /// AVX2.
    Avx2,
    /// AVX-512 F and BW.
    Avx512,
}

impl InstructionSet {
    /// Those that this processor has, widest last.
    pub(in crate::relax) fn available() -> impl Iterator<Item = Self> {
        let wide = [Self::Avx2, Self::Avx512].into_iter();
        let wide = wide.filter(|&set| !matches!(Unit::new(set), Unit::Portable(_)));
        [Self::Portable].into_iter().chain(wide)
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
}

impl Unit {
    pub(super) fn new(set: InstructionSet) -> Self {
        let unit = match set {
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => x86::Avx2::detect().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => x86::Avx512::detect().map(Self::Avx512),
            _ => None,
        };
        unit.unwrap_or(Self::Portable(Portable))
    }
}

/// Compiles `$body` for each [`Isa`], and runs the unit's. What it calls must be `inline(always)`.
macro_rules! with_isa {
    ($unit:expr, |$isa:ident| $body:expr) => {
        match $unit {
            $crate::relax::simd::isa::Unit::Portable($isa) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::relax::simd::isa::Unit::Avx2($isa) => $isa.enable(
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::relax::simd::isa::Unit::Avx512($isa) => $isa.enable(
                #[inline(always)]
                || $body,
            ),
        }
    };
}
pub(super) use with_isa;

/// One value for each state.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, align(64))]
pub(super) struct Row(pub(super) [u16; LANES]);

impl Row {
    /// Unreachable, or too costly for a lane.
    pub(super) const SATURATED: Self = Self([u16::MAX; LANES]);
    pub(super) const ZERO: Self = Self([0; LANES]);
}

pub(super) trait Isa: Copy {
    type Vector: Copy;

    fn load(self, row: &Row) -> Self::Vector;
    fn store(self, vector: Self::Vector) -> Row;
    /// A [`doubled`] value in every lane.
    fn splat(self, pair: u32) -> Self::Vector;
    /// 0 in the given lanes, and saturated in the others.
    fn zero_in(self, lanes: Mask) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn equal(self, a: Self::Vector, b: Self::Vector) -> Mask;
    fn differ(self, a: Self::Vector, b: Self::Vector) -> bool;
    /// Which of the masks have `lane`.
    fn column(self, masks: &[Mask; LANES], lane: usize) -> Mask;
}

/// A saturated value in both halves of a word, since broadcasting 32 bits takes only a load.
#[inline(always)]
pub(super) fn doubled(value: u32) -> u32 {
    value.min(u16::MAX.into()) * 0x1_0001
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

#[inline(always)]
fn lanewise(mut a: Row, b: Row, combine: impl Fn(u16, u16) -> u16) -> Row {
    for lane in 0..LANES {
        a.0[lane] = combine(a.0[lane], b.0[lane]);
    }
    a
}

impl Isa for Portable {
    type Vector = Row;

    #[inline(always)]
    fn load(self, row: &Row) -> Row {
        *row
    }

    #[inline(always)]
    fn store(self, vector: Row) -> Row {
        vector
    }

    #[inline(always)]
    fn splat(self, pair: u32) -> Row {
        Row([pair as u16; LANES])
    }

    #[inline(always)]
    fn zero_in(self, lanes: Mask) -> Row {
        Row(std::array::from_fn(|lane| if lanes & 1 << lane != 0 { 0 } else { u16::MAX }))
    }

    #[inline(always)]
    fn add(self, a: Row, b: Row) -> Row {
        lanewise(a, b, u16::saturating_add)
    }

    #[inline(always)]
    fn min(self, a: Row, b: Row) -> Row {
        lanewise(a, b, u16::min)
    }

    #[inline(always)]
    fn max(self, a: Row, b: Row) -> Row {
        lanewise(a, b, u16::max)
    }

    #[inline(always)]
    fn equal(self, a: Row, b: Row) -> Mask {
        (0..LANES).fold(0, |mask, lane| mask | Mask::from(a.0[lane] == b.0[lane]) << lane)
    }

    #[inline(always)]
    fn differ(self, a: Row, b: Row) -> bool {
        (0..LANES).fold(0, |bits, lane| bits | (a.0[lane] ^ b.0[lane])) != 0
    }

    #[inline(always)]
    fn column(self, masks: &[Mask; LANES], lane: usize) -> Mask {
        (0..LANES).fold(0, |found, index| found | (masks[index] >> lane & 1) << index)
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Isa, LANES, Mask, Row};

    /// Declares a token for some processor features, and its [`Isa`] methods.
    macro_rules! instruction_set {
        ($name:ident, [$($feature:tt),+], $vector:ty, $(fn $method:ident($($arg:ident: $kind:ty),*) -> $out:ty $body:block)+) => {
            #[derive(Clone, Copy)]
            pub(in crate::relax::simd) struct $name(());

            impl $name {
                pub(super) fn detect() -> Option<Self> {
                    ($(is_x86_feature_detected!($feature))&&+).then_some(Self(()))
                }

                /// Runs `work`, which is compiled for these features if it is inlined.
                #[inline]
                pub(in crate::relax::simd) fn enable<R>(self, work: impl FnOnce() -> R) -> R {
                    $(#[target_feature(enable = $feature)])+
                    fn enabled<R>(work: impl FnOnce() -> R) -> R {
                        work()
                    }
                    // SAFETY: `self` comes from `detect`, so the processor has the features.
                    unsafe { enabled(work) }
                }
            }

            impl Isa for $name {
                type Vector = $vector;

                #[inline(always)]
                fn load(self, row: &Row) -> $vector {
                    // SAFETY: both are 64 bytes of plain integers.
                    unsafe { transmute::<Row, $vector>(*row) }
                }

                #[inline(always)]
                fn store(self, vector: $vector) -> Row {
                    // SAFETY: both are 64 bytes of plain integers.
                    unsafe { transmute::<$vector, Row>(vector) }
                }

                $(#[inline(always)]
                fn $method(self, $($arg: $kind),*) -> $out {
                    // SAFETY: `self` comes from `detect`, the intrinsics touch no memory, and
                    // transmutations are between arrays of plain integers.
                    unsafe { $body }
                })+
            }
        };
    }

    instruction_set! {
        Avx512, ["avx512f", "avx512bw", "bmi1", "popcnt"], __m512i,
        fn splat(pair: u32) -> __m512i { _mm512_set1_epi32(pair as i32) }
        fn zero_in(lanes: Mask) -> __m512i { _mm512_movm_epi16(!lanes) }
        fn add(a: __m512i, b: __m512i) -> __m512i { _mm512_adds_epu16(a, b) }
        fn min(a: __m512i, b: __m512i) -> __m512i { _mm512_min_epu16(a, b) }
        fn max(a: __m512i, b: __m512i) -> __m512i { _mm512_max_epu16(a, b) }
        fn equal(a: __m512i, b: __m512i) -> Mask { _mm512_cmpeq_epi16_mask(a, b) }
        fn differ(a: __m512i, b: __m512i) -> bool { _mm512_cmpneq_epi32_mask(a, b) != 0 }
        fn column(masks: &[Mask; LANES], lane: usize) -> Mask {
            let [low, high] = transmute::<[Mask; LANES], [__m512i; 2]>(*masks);
            let bit = _mm512_set1_epi32(1 << lane);
            let (low, high) = (_mm512_test_epi32_mask(low, bit), _mm512_test_epi32_mask(high, bit));
            Mask::from(low) | Mask::from(high) << 16
        }
    }

    type Pair = [__m256i; 2];

    instruction_set! {
        Avx2, ["avx2", "bmi1", "popcnt"], Pair,
        fn splat(pair: u32) -> Pair { [_mm256_set1_epi32(pair as i32); 2] }
        fn zero_in(lanes: Mask) -> Pair {
            let bits = _mm256_setr_epi16(
                1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, i16::MIN,
            );
            let low = _mm256_and_si256(_mm256_set1_epi16(lanes as i16), bits);
            let high = _mm256_and_si256(_mm256_set1_epi16((lanes >> 16) as i16), bits);
            let zero = _mm256_setzero_si256();
            [_mm256_cmpeq_epi16(low, zero), _mm256_cmpeq_epi16(high, zero)]
        }
        fn add(a: Pair, b: Pair) -> Pair {
            [_mm256_adds_epu16(a[0], b[0]), _mm256_adds_epu16(a[1], b[1])]
        }
        fn min(a: Pair, b: Pair) -> Pair {
            [_mm256_min_epu16(a[0], b[0]), _mm256_min_epu16(a[1], b[1])]
        }
        fn max(a: Pair, b: Pair) -> Pair {
            [_mm256_max_epu16(a[0], b[0]), _mm256_max_epu16(a[1], b[1])]
        }
        fn equal(a: Pair, b: Pair) -> Mask {
            let (low, high) = (_mm256_cmpeq_epi16(a[0], b[0]), _mm256_cmpeq_epi16(a[1], b[1]));
            // Packing interleaves the 128-bit halves, and the permutation restores the order.
            let bytes = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(low, high));
            _mm256_movemask_epi8(bytes) as Mask
        }
        fn differ(a: Pair, b: Pair) -> bool {
            let bits = _mm256_or_si256(_mm256_xor_si256(a[0], b[0]), _mm256_xor_si256(a[1], b[1]));
            _mm256_testz_si256(bits, bits) == 0
        }
        fn column(masks: &[Mask; LANES], lane: usize) -> Mask {
            let (to_sign, mut found) = (_mm256_set1_epi32(31 - lane as i32), 0);
            for quarter in transmute::<[Mask; LANES], [__m256i; 4]>(*masks) {
                let signs = _mm256_castsi256_ps(_mm256_sllv_epi32(quarter, to_sign));
                found = found >> 8 | (_mm256_movemask_ps(signs) as Mask) << 24;
            }
            found
        }
    }
}
