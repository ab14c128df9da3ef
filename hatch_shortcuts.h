/* Quicker ways to four things that mypyc's code does all the time. Each takes only the usual case,
 * leaves any other to mypyc's own routine, and gives the same result. The two that remember a
 * look-up trust it on the same version tags as CPython's interpreter does.
 *
 * They save about a sixth of the instructions for an order or a quote: docs/performance.md has the
 * counts. If a new mypy or Python breaks them, empty this file, and the build is only slower.
 */
#if !defined(BOXSIM_SHORTCUTS) && defined(__GNUC__) && !defined(Py_GIL_DISABLED)
#define BOXSIM_SHORTCUTS
#include <structmember.h>

/* A global name: `Level`. Python 3.14's dicts have no version. */
#if PY_VERSION_HEX < 0x030E0000
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

typedef struct {
    PyObject *key; /* The first that this place in the code asked for. */
    PyObject *value; /* Borrowed: the dict holds it for as long as it has this version. */
    uint64_t version; /* No two dicts ever have the same. */
} KnownItem;

static __attribute__((noinline)) PyObject *get_item(PyObject *dict, PyObject *key, KnownItem *known) {
    PyDictObject *exact = PyDict_CheckExact(dict) ? (PyDictObject *)dict : NULL;
    if (key == known->key && exact && exact->ma_version_tag == known->version)
        return Py_NewRef(known->value);
    uint64_t version = exact ? exact->ma_version_tag : 0;
    PyObject *value = CPyDict_GetItem(dict, key);
    int is_first = known->key == NULL && PyUnicode_CheckExact(key);
    if (value && exact && !exact->ma_values && (is_first || key == known->key))
        *known = (KnownItem){is_first ? Py_NewRef(key) : key, value, version};
    return value;
}

#define CPyDict_GetItem(dict, key) ({ static KnownItem known; get_item(dict, key, &known); })
#endif

/* A field of a msgspec Struct: `trade.quantity`. */
typedef struct {
    PyObject *name;
    unsigned int version; /* The class's. */
    int offset;
} KnownSlot;

static __attribute__((noinline)) PyObject *get_slot(PyObject *owner, PyObject *name, KnownSlot *known) {
    PyTypeObject *type = Py_TYPE(owner);
    if (name == known->name && type->tp_version_tag == known->version) {
        PyObject *value = *(PyObject **)((char *)owner + known->offset);
        if (value)
            return Py_NewRef(value);
    } else if (type->tp_getattro == PyObject_GenericGetAttr && PyUnicode_CheckExact(name)) {
        PyObject *found = _PyType_Lookup(type, name);
        if (found && Py_IS_TYPE(found, &PyMemberDescr_Type) && type->tp_version_tag) {
            PyMemberDef *slot = ((PyMemberDescrObject *)found)->d_member;
            int is_own = PyType_IsSubtype(type, PyDescr_TYPE(found));
            if (is_own && slot->type == T_OBJECT_EX && !(slot->flags & ~READONLY)) {
                Py_XSETREF(known->name, Py_NewRef(name));
                known->version = type->tp_version_tag;
                known->offset = (int)slot->offset;
            }
        }
    }
    return PyObject_GetAttr(owner, name);
}

#undef CPyObject_GetAttr
#define CPyObject_GetAttr(owner, name) ({ static KnownSlot known; get_slot(owner, name, &known); })

/* An f-string whose parts are all ASCII. */
static __attribute__((noinline)) PyObject *join_parts(Py_ssize_t count, PyObject **parts) {
    Py_ssize_t size = 0, at;
    for (at = 0; at < count; at++) {
        if (!PyUnicode_CheckExact(parts[at]) || !PyUnicode_IS_COMPACT_ASCII(parts[at]))
            return NULL;
        size += PyUnicode_GET_LENGTH(parts[at]);
    }
    PyObject *joined = PyUnicode_New(size, 127);
    if (!joined) {
        PyErr_Clear(); /* mypyc's routine will say so. */
        return NULL;
    }
    char *end = (char *)((PyASCIIObject *)joined + 1);
    for (at = 0; at < count; at++) {
        size = PyUnicode_GET_LENGTH(parts[at]);
        end = (char *)memcpy(end, (PyASCIIObject *)parts[at] + 1, size) + size;
    }
    return joined;
}

#define CPyStr_Build(count, ...) \
    (join_parts(count, (PyObject *[]){__VA_ARGS__}) ?: CPyStr_Build(count, __VA_ARGS__))

/* A product that fits in a word. mypyc's own test fails every negative factor, such as a sell's
 * sign, and every time in nanoseconds. */
static inline CPyTagged multiply(CPyTagged left, CPyTagged right) {
    Py_ssize_t product;
    if (CPyTagged_CheckShort(left | right)
        && !__builtin_mul_overflow((Py_ssize_t)left, CPyTagged_ShortAsSsize_t(right), &product))
        return (CPyTagged)product;
    return CPyTagged_Multiply_(left, right);
}

#define CPyTagged_Multiply multiply
#endif
