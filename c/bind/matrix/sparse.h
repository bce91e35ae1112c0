/* A sparse matrix is an immutable userdata that holds its triplets. */
#ifndef PEAS_BIND_SPARSE_H
#define PEAS_BIND_SPARSE_H

#include "bind/core/bind.h"
#include "matrix/sparse.h"

#define PEAS_SPARSE_TYPE "peas.sparse"

/* The entries are uninitialised. A size that cannot be held raises an error. */
peas_sparse *peas_push_sparse(lua_State *L, lua_Integer rows, lua_Integer cols, size_t count);
const peas_sparse *peas_check_sparse(lua_State *L, int index);
/* Sorts the entries of the new matrix on top of the stack, and adds up those at one place. */
void peas_finish_sparse(lua_State *L);

#endif
