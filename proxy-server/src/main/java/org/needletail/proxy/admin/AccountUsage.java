package org.needletail.proxy.admin;

import org.jspecify.annotations.Nullable;

/** An account's totals, which are a few seconds old. {@code quotaBytes} is null for none. */
public record AccountUsage(
        String account,
        String storageAccount,
        long containers,
        long objects,
        long bytes,
        @Nullable Long quotaBytes) {}
