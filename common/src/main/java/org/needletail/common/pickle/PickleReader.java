package org.needletail.common.pickle;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Runs one pickle, which is a program for a small stack machine. */
final class PickleReader {
    private static final int HIGHEST_PROTOCOL = 4;
    private static final int SHORTS = 1 << 16;
    private static final Object UNSET = new Object();

    private final Input in;
    private final WorkBudget budget;
    private final ValueStack stack = new ValueStack();
    private final List<@Nullable Object> memo = new ArrayList<>(64);
    /** A builder file lists millions of device ids: in a long pickle each is boxed once. */
    private final @Nullable Long[] boxedShorts;

    PickleReader(byte[] pickle) {
        in = new Input(pickle);
        budget = new WorkBudget(pickle.length);
        boxedShorts = new Long[pickle.length > SHORTS ? SHORTS : 0];
    }

    @Nullable
    Object read() throws PickleException {
        for (int opcode = in.unsignedByte(); opcode != Opcode.STOP; opcode = in.unsignedByte()) {
            run(opcode);
        }
        Object result = stack.pop();
        budget.chargeValue(result);
        return result;
    }

    private void run(int opcode) throws PickleException {
        switch (opcode) {
            case Opcode.PROTO -> checkProtocol(in.unsignedByte());
            case Opcode.FRAME -> in.unsigned(8);
            case Opcode.MARK -> stack.mark();
            case Opcode.POP -> stack.pop();
            case Opcode.POP_MARK -> stack.popToMark();
            case Opcode.PUT -> remember(Literals.integer(in.line()));
            case Opcode.BINPUT -> remember(in.unsignedByte());
            case Opcode.LONG_BINPUT -> remember(in.unsigned(4));
            case Opcode.MEMOIZE -> remember(memo.size());
            case Opcode.APPEND -> append(stack.pop(1));
            case Opcode.APPENDS -> append(stack.popToMark());
            case Opcode.SETITEM -> setItems(stack.pop(2));
            case Opcode.SETITEMS -> setItems(stack.popToMark());
            case Opcode.DICT -> {
                List<@Nullable Object> items = stack.popToMark();
                stack.push(new LinkedHashMap<>());
                setItems(items);
            }
            default -> stack.push(value(opcode));
        }
    }

    private @Nullable Object value(int opcode) throws PickleException {
        return switch (opcode) {
            case Opcode.NONE -> null;
            case Opcode.NEWTRUE -> true;
            case Opcode.NEWFALSE -> false;
            case Opcode.INT -> Literals.integerOrBoolean(in.line());
            case Opcode.LONG -> Literals.integer(in.line());
            case Opcode.BININT -> in.signed(4);
            case Opcode.BININT1 -> box(in.unsignedByte());
            case Opcode.BININT2 -> box((int) in.unsigned(2));
            case Opcode.LONG1 -> in.signed(in.unsignedByte());
            case Opcode.LONG4 -> in.signed(in.unsigned(4));
            case Opcode.FLOAT -> Literals.real(in.line());
            case Opcode.BINFLOAT -> Double.longBitsToDouble(Long.reverseBytes(in.unsigned(8)));
            case Opcode.STRING -> Literals.quoted(in.line());
            case Opcode.SHORT_BINSTRING, Opcode.SHORT_BINBYTES -> in.bytes(in.unsignedByte());
            case Opcode.BINSTRING, Opcode.BINBYTES -> in.bytes(in.unsigned(4));
            case Opcode.BINBYTES8 -> in.bytes(in.unsigned(8));
            case Opcode.UNICODE -> Literals.unicode(in.line());
            case Opcode.SHORT_BINUNICODE -> in.unicode(in.unsignedByte());
            case Opcode.BINUNICODE -> in.unicode(in.unsigned(4));
            case Opcode.BINUNICODE8 -> in.unicode(in.unsigned(8));
            case Opcode.EMPTY_DICT -> new LinkedHashMap<>();
            case Opcode.EMPTY_LIST -> new ArrayList<>();
            case Opcode.LIST -> stack.popToMark();
            case Opcode.EMPTY_TUPLE -> Tuple.of();
            case Opcode.TUPLE -> new Tuple(stack.popToMark());
            case Opcode.TUPLE1, Opcode.TUPLE2, Opcode.TUPLE3 -> new Tuple(stack.pop(opcode - Opcode.TUPLE1 + 1));
            case Opcode.DUP -> stack.peek();
            case Opcode.GET -> recall(Literals.integer(in.line()));
            case Opcode.BINGET -> recall(in.unsignedByte());
            case Opcode.LONG_BINGET -> recall(in.unsigned(4));
            case Opcode.GLOBAL -> Global.named(in.line(), in.line());
            case Opcode.STACK_GLOBAL -> stackGlobal();
            case Opcode.REDUCE, Opcode.NEWOBJ -> call();
            default ->
                throw new PickleException("byte %d (0x%02x) is not an instruction for a pickle of plain data"
                        .formatted(in.position() - 1, opcode));
        };
    }

    private static void checkProtocol(int protocol) throws PickleException {
        if (protocol > HIGHEST_PROTOCOL) {
            throw new PickleException("the pickle has protocol " + protocol + ", and only 0 to 4 are read");
        }
    }

    private Long box(int value) {
        if (value >= boxedShorts.length) {
            return (long) value;
        }
        Long boxed = boxedShorts[value];
        if (boxed == null) {
            boxed = (long) value;
            boxedShorts[value] = boxed;
        }
        return boxed;
    }

    private void remember(long index) throws PickleException {
        // Python numbers its entries in turn, so no index outruns the input.
        if (index < 0 || index > in.length()) {
            throw new PickleException("the pickle stores a value under the wild index " + index);
        }
        while (memo.size() <= index) {
            memo.add(UNSET);
        }
        memo.set((int) index, stack.peek());
    }

    private @Nullable Object recall(long index) throws PickleException {
        Object value = index >= 0 && index < memo.size() ? memo.get((int) index) : UNSET;
        if (UNSET.equals(value)) {
            throw new PickleException("the pickle refers to value " + index + ", which it has not stored");
        }
        return value;
    }

    @SuppressWarnings("unchecked") // Every list on the stack was made here, to hold anything.
    private void append(List<@Nullable Object> items) throws PickleException {
        if (!(stack.peek() instanceof List<?> list)) {
            throw new PickleException("the pickle appends to something that is not a list");
        }
        ((List<@Nullable Object>) list).addAll(items);
    }

    @SuppressWarnings("unchecked") // Every map on the stack was made here, to hold anything.
    private void setItems(List<@Nullable Object> items) throws PickleException {
        if (!(stack.peek() instanceof Map<?, ?> map) || items.size() % 2 != 0) {
            throw new PickleException("the pickle sets items that are not pairs in a dict");
        }
        for (int i = 0; i < items.size(); i += 2) {
            Object key = items.get(i);
            budget.chargeKey(key);
            int before = map.size();
            ((Map<@Nullable Object, @Nullable Object>) map).put(key, items.get(i + 1));
            if (map.size() > before) {
                budget.countNewKey(map, key);
            }
        }
    }

    private Global stackGlobal() throws PickleException {
        if (stack.pop() instanceof String name && stack.pop() instanceof String module) {
            return Global.named(module, name);
        }
        throw new PickleException("the pickle names a class by something that is not text");
    }

    private Object call() throws PickleException {
        if (stack.pop() instanceof Tuple arguments && stack.pop() instanceof Global global) {
            for (Object argument : arguments.items()) {
                budget.chargeSurface(argument);
            }
            return global.call(arguments);
        }
        throw new PickleException("the pickle calls something that is not a function");
    }
}
