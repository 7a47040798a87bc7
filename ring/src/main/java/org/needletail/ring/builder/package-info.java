/**
 * Builds rings, in Swift's builder files and with its commands. A rebalance turns weights into {@code Shares}, rounds
 * those to {@code Quotas}, and has the {@code Rebalancer} meet them with few moves.
 */
@NullMarked
package org.needletail.ring.builder;

import org.jspecify.annotations.NullMarked;
