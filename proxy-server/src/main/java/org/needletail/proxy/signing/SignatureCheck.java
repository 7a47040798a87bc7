package org.needletail.proxy.signing;

import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.layer.InfoLookup;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;

/** Checks signatures against the two keys of an account and the two of a container. */
public final class SignatureCheck {
    private static final String SETTING = "allowed_digests";

    private final InfoCache infoCache;
    private final List<Digest> allowed;

    public SignatureCheck(FilterContext context) {
        infoCache = context.infoCache();
        List<String> names = Text.splitWords(Text.lowerAscii(context.conf().text(SETTING, "")));
        allowed = Arrays.stream(Digest.values())
                .filter(digest -> names.isEmpty() || names.contains(digest.label()))
                .toList();
        if (allowed.isEmpty()) {
            throw context.conf().problem(SETTING, "names no digest that is known; write some of: sha1 sha256 sha512");
        }
    }

    /** For {@code /info}. */
    public Map<String, Object> describe() {
        Map<String, Object> entry = new LinkedHashMap<>();
        entry.put(SETTING, allowed.stream().map(Digest::label).toList());
        if (allowed.contains(Digest.SHA1)) {
            entry.put("deprecated_digests", List.of(Digest.SHA1.label()));
        }
        return entry;
    }

    /**
     * The account or container of this path whose key signed one of the messages.
     *
     * @param signature in hex, or {@code DIGEST:BASE64}
     */
    public Optional<ApiPath> signer(ApiPath path, String signature, List<String> messages) {
        byte[] bytes = decode(signature);
        Optional<Digest> digest = allowed.stream()
                .filter(one -> one.length() == bytes.length
                        && (!signature.contains(":") || signature.startsWith(one.label() + ":")))
                .findFirst();
        if (digest.isEmpty() || path.isAccount()) {
            return Optional.empty();
        }
        Predicate<String> signed = key -> !key.isEmpty()
                && messages.stream().anyMatch(message -> digest.get().verifies(bytes, key, message));
        if (keys(infoCache.account(path.account()), "Account").anyMatch(signed)) {
            return Optional.of(path.toAccount());
        }
        return Optional.of(path.toContainer(path.containerName()))
                .filter(container ->
                        keys(infoCache.get(container.key()), "Container").anyMatch(signed));
    }

    private static Stream<String> keys(InfoLookup holder, String kind) {
        return Stream.of("", "-2")
                .map(suffix -> holder.metadata().get("X-" + kind + "-Meta-Temp-Url-Key" + suffix, ""));
    }

    private static byte[] decode(String signature) {
        int colon = signature.indexOf(':');
        try {
            return colon < 0
                    ? HexFormat.of().parseHex(signature)
                    : Base64.getDecoder()
                            .decode(signature
                                    .substring(colon + 1)
                                    .replace('-', '+')
                                    .replace('_', '/')
                                    .replace("=", ""));
        } catch (IllegalArgumentException malformed) {
            return new byte[0];
        }
    }
}
