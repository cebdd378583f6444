//! Means over seeds, with their 95% intervals.

use statrs::{
    distribution::{ContinuousCDF, StudentsT},
    statistics::Statistics,
};

/// A mean over runs, with its uncertainty.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Estimate {
    pub mean: f64,
    /// The variance of the mean: the square of its standard error.
    variance: f64,
    /// The degrees of freedom; 0 for a single run.
    degrees_of_freedom: f64,
}

impl Estimate {
    /// `None` unless every run has a value: the mean of those that cleared would flatter a case.
    pub fn of(values: &[Option<f64>]) -> Option<Self> {
        let values: Vec<f64> = values.iter().copied().collect::<Option<_>>().filter(|_| !values.is_empty())?;
        let count = values.len() as f64;
        Some(Self { mean: (&values).mean(), variance: (&values).variance() / count, degrees_of_freedom: count - 1.0 })
    }

    /// The difference of two means, by Welch's method, since the cases need not vary alike.
    pub fn minus(self, other: Self) -> Self {
        let variance = self.variance + other.variance;
        let degrees_of_freedom = match variance > 0.0 {
            true => {
                variance.powi(2)
                    / (self.variance.powi(2) / self.degrees_of_freedom
                        + other.variance.powi(2) / other.degrees_of_freedom)
            }
            false => self.degrees_of_freedom.min(other.degrees_of_freedom),
        };
        Self { mean: self.mean - other.mean, variance, degrees_of_freedom }
    }

    /// Half the width of the 95% interval. `None` for a single run.
    pub fn margin(self) -> Option<f64> {
        Some(StudentsT::new(0.0, 1.0, self.degrees_of_freedom).ok()?.inverse_cdf(0.975) * self.variance.max(0.0).sqrt())
    }

    /// Whether a difference is significant: its interval does not hold 0. `None` for a single run.
    pub fn is_significant(self) -> Option<bool> {
        Some(self.mean.abs() > self.margin()? + 1e-9)
    }
}

#[test]
fn intervals_are_those_of_the_t_table() {
    let of = |values: &[f64]| Estimate::of(&values.iter().copied().map(Some).collect::<Vec<_>>()).unwrap();
    let low = of(&[1.0, 2.0, 3.0, 4.0, 5.0]);
    let high = of(&[4.0, 5.0, 6.0, 7.0, 8.0]);
    // t is 2.776 with 4 degrees of freedom, and 2.306 with 8.
    assert!((low.margin().unwrap() - 2.776 * 0.5f64.sqrt()).abs() < 1e-3);
    assert!((high.minus(low).margin().unwrap() - 2.306).abs() < 1e-3);
    let verdicts = [high, of(&[3.0, 4.0, 5.0, 6.0, 7.0]), of(&[9.0])].map(|other| other.minus(low).is_significant());
    assert_eq!(verdicts, [Some(true), Some(false), None]);
    assert_eq!(Estimate::of(&[Some(1.0), None]), None);
}
