//! A sorted map that is kept as short sorted arrays, so that an entry costs little more than its bytes.

/// The most entries in one array. An insertion moves half of them on average.
const LONGEST: usize = 256;
/// Arrays grow by this many entries, because doubling would leave a quarter of the memory unused.
const GROWTH: usize = 16;

#[derive(Debug)]
struct Chunk<K, V> {
    /// Never empty.
    keys: Vec<K>,
    values: Vec<V>,
}

impl<K, V> Chunk<K, V> {
    fn shrink(&mut self) {
        self.keys.shrink_to_fit();
        self.values.shrink_to_fit();
    }
}

#[derive(Debug)]
pub struct Chunks<K, V> {
    chunks: Vec<Chunk<K, V>>,
    /// For each chunk but the first, a key that is above all earlier keys and not above its own.
    bounds: Vec<K>,
}

impl<K, V> Default for Chunks<K, V> {
    fn default() -> Self {
        Self { chunks: Vec::new(), bounds: Vec::new() }
    }
}

impl<K: Copy + Ord, V> Chunks<K, V> {
    pub fn is_empty(&self) -> bool {
        self.chunks.is_empty()
    }

    /// The chunk that `key` belongs to, and its place there or the place that it would take.
    fn locate(&self, key: K) -> (usize, Result<usize, usize>) {
        let chunk = self.bounds.partition_point(|bound| *bound <= key);
        (chunk, self.chunks.get(chunk).map_or(Err(0), |chunk| chunk.keys.binary_search(&key)))
    }

    pub fn get(&self, key: K) -> Option<&V> {
        let (chunk, place) = self.locate(key);
        place.ok().map(|place| &self.chunks[chunk].values[place])
    }

    pub fn get_mut(&mut self, key: K) -> Option<&mut V> {
        let (chunk, place) = self.locate(key);
        place.ok().map(|place| &mut self.chunks[chunk].values[place])
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let (number, place) = self.locate(key);
        if self.chunks.is_empty() {
            self.chunks.push(Chunk { keys: Vec::new(), values: Vec::new() });
        }
        let chunk = &mut self.chunks[number];
        let place = match place {
            Ok(place) => return Some(std::mem::replace(&mut chunk.values[place], value)),
            Err(place) => place,
        };
        if chunk.keys.len() == chunk.keys.capacity() {
            chunk.keys.reserve_exact(GROWTH);
            chunk.values.reserve_exact(GROWTH);
        }
        chunk.keys.insert(place, key);
        chunk.values.insert(place, value);
        if chunk.keys.len() == LONGEST {
            self.split(number, place);
        }
        None
    }

    /// Tables mostly arrive in order, so a chunk that fills up at its end is left nearly full.
    fn split(&mut self, number: usize, last_insertion: usize) {
        let at = last_insertion.clamp(LONGEST / 2, LONGEST - GROWTH);
        let chunk = &mut self.chunks[number];
        let upper = Chunk { keys: chunk.keys.split_off(at), values: chunk.values.split_off(at) };
        chunk.shrink();
        self.bounds.insert(number, upper.keys[0]);
        self.chunks.insert(number + 1, upper);
    }

    pub fn remove(&mut self, key: K) -> Option<V> {
        let (number, place) = self.locate(key);
        let place = place.ok()?;
        let chunk = &mut self.chunks[number];
        chunk.keys.remove(place);
        let value = chunk.values.remove(place);
        if chunk.keys.is_empty() {
            self.chunks.remove(number);
            if !self.bounds.is_empty() {
                self.bounds.remove(number.saturating_sub(1));
            }
        } else if chunk.keys.capacity() > chunk.keys.len() + 4 * GROWTH {
            chunk.shrink();
        }
        Some(value)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.chunks.iter_mut().flat_map(|chunk| &mut chunk.values)
    }

    /// The entries whose key is above `start`.
    pub fn after(&self, start: Option<K>) -> impl Iterator<Item = (K, &V)> {
        let (first, skipped) = match start.map(|key| self.locate(key)) {
            None => (0, 0),
            Some((chunk, Ok(place))) => (chunk, place + 1),
            Some((chunk, Err(place))) => (chunk, place),
        };
        self.chunks[first..].iter().enumerate().flat_map(move |(number, chunk)| {
            let from = if number == 0 { skipped } else { 0 };
            chunk.keys[from..].iter().copied().zip(&chunk.values[from..])
        })
    }
}
