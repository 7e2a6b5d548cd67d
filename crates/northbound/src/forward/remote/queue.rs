//! Cuts strokes into requests of a bounded size.

use std::collections::{HashSet, VecDeque};

use model::Timestamp;

use super::series::{Point, Stroke};

const MAX_POINTS: usize = 10_000;
const MAX_SERIES: usize = 1_000;

/// Strokes of two lanes never share a request.
pub struct Queue {
    lanes: [VecDeque<Stroke>; 2],
}

impl Queue {
    pub fn new(lanes: [Vec<Stroke>; 2]) -> Self {
        Self { lanes: lanes.map(VecDeque::from) }
    }

    pub fn is_empty(&self) -> bool {
        self.lanes.iter().all(VecDeque::is_empty)
    }

    /// The next request's points, sorted by series and time. `period` is in milliseconds.
    pub fn take(&mut self, period: i64) -> Vec<Point> {
        let (mut points, mut series) = (Vec::new(), HashSet::new());
        let Some(lane) = self.lanes.iter_mut().find(|lane| !lane.is_empty()) else { return points };
        while let Some(Stroke { first, count }) = lane.front_mut()
            && points.len() < MAX_POINTS
            && series.len() < MAX_SERIES
        {
            points.push(*first);
            series.insert(first.series);
            (first.time, *count) = (Timestamp(first.time.0 + period), *count - 1);
            lane.pop_front_if(|stroke| stroke.count == 0);
        }
        points.sort_by_key(|point| (point.series, point.time));
        points.dedup_by_key(|point| (point.series, point.time));
        points
    }
}

#[cfg(test)]
mod tests {
    use model::TagId;

    use super::super::series::Line;
    use super::*;

    #[test]
    fn no_request_is_too_large_and_no_point_is_left_out() {
        let single = |tag| Stroke::single(Some(TagId(tag)), Line::Gap("stale"), Timestamp(0), 1.0);
        let mut queue =
            Queue::new([vec![Stroke { count: 10_001, ..single(0) }], (0..1_500).map(single).collect()]);
        let requests = [(); 4].map(|()| queue.take(10));
        assert_eq!(requests.each_ref().map(Vec::len), [10_000, 1, 1_000, 500]);
        assert_eq!(requests[1][0].time, Timestamp(100_000));
        assert!(queue.is_empty());
    }
}
