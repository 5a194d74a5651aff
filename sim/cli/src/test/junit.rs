//! Results as JUnit XML, for CI systems.

use super::{Ending, Outcome};
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use std::io::{self, Write};
use std::time::Duration;

pub(crate) fn write(outcomes: &[Outcome], elapsed: Duration, out: impl Write) -> io::Result<()> {
    let mut suite = TestSuite::new("scenarios");
    suite.set_time(elapsed).add_test_cases(outcomes.iter().map(test_case));
    let mut report = Report::new("pyrotwin test");
    report.set_time(elapsed).add_test_suite(suite);
    report.serialize(out).map_err(io::Error::other)
}

fn test_case(outcome: &Outcome) -> TestCase {
    let mut status = match outcome.ending {
        Ending::Passed | Ending::Blessed => TestCaseStatus::success(),
        Ending::Failed => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Ending::Faulty | Ending::Unjudged => TestCaseStatus::non_success(NonSuccessKind::Error),
    };
    status.set_message(&outcome.headline).set_description(&outcome.explanation);
    let test = outcome.test;
    let mut case = TestCase::new(if test.name().is_empty() { &test.id } else { test.name() }, status);
    case.set_classname(&test.id).set_time(outcome.elapsed);
    case
}
