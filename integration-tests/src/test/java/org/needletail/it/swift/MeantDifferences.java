package org.needletail.it.swift;

import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Where Needletail's answers differ from Swift's on purpose. docs/api.md lists the same. */
final class MeantDifferences {
    private static final Set<String> OF_THE_BODY = Set.of("body", "Content-Type", "Content-Length");

    private MeantDifferences() {}

    static void leaveOut(RequestGenerator.Call call, Map<String, String> theirs, Map<String, String> ours) {
        String status = ours.get("status");
        Predicate<String> leftOut = _ -> false;
        if (theirs.get("status").equals("500")) {
            // Swift has crashed, and there is nothing to match.
            leftOut = _ -> !status.equals("500");
        } else if (call.path().endsWith("format=raw")
                && call.headers().contains("Range")
                && theirs.get("status").matches("206|416")
                && status.equals("200")) {
            // A raw manifest is given whole. Swift cuts the stored form, and then fails to convert it.
            leftOut = _ -> true;
        } else if (call.method().equals("HEAD") && theirs.get("status").matches("206|416") && status.equals("200")) {
            // A HEAD ignores Range. Swift's does too, but for large objects.
            leftOut = _ -> true;
        } else if (call.headers().contains("Range")
                && !status.equals(theirs.get("status"))
                && (status + theirs.get("status")).matches("(304|412)416|416409")) {
            // Conditions come before the range, and the range before a manifest's segments. Swift's order depends on
            // the policy.
            leftOut = _ -> true;
        } else if (status.matches("304|412|416")) {
            // Which of the object's headers Swift repeats here depends on the policy and on the kind of object.
            leftOut = name ->
                    !Set.of("status", "Content-Range").contains(name) && !(name.equals("Etag") && status.equals("304"));
        } else if (status.equals("400")) {
            // The cause is named, as plain text, where Swift has a stock page or labels its text as HTML.
            boolean stock = theirs.get("body").startsWith("<html>");
            leftOut = name ->
                    name.equals("Transfer-Encoding") || (OF_THE_BODY.contains(name) && (stock || !name.equals("body")));
        } else if (status.matches("[45]..")) {
            // An upload that was refused has no time, and every 401 says how to log in.
            leftOut = name -> (name.equals("Last-Modified") && call.method().equals("PUT"))
                    || (name.equals("Www-Authenticate") && call.method().equals("OPTIONS"));
        }
        theirs.keySet().removeIf(leftOut);
        ours.keySet().removeIf(leftOut);
    }
}
