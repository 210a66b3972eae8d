//! Numbers that another host cannot guess.

use ring::rand::{SecureRandom, SystemRandom};

pub fn unpredictable<const N: usize>() -> std::io::Result<[u8; N]> {
    let mut bytes = [0; N];
    SystemRandom::new()
        .fill(&mut bytes)
        .map_err(|_| std::io::Error::other("the kernel gives no random numbers"))?;
    Ok(bytes)
}
