/* Calls the methods in m_Do_hostIO.o by their mangled names. */

extern char mDoHIO_root[];
void update__13mDoHIO_root_cFv(void *self);
signed char createChild__16mDoHIO_subRoot_cFPCcP13JORReflexible(void *self, const char *name, void *node);
void deleteChild__16mDoHIO_subRoot_cFSc(void *self, signed char index);

int gNodes[3];

void exercise(void) {
  static const char *const names[] = {"Link", "Midna", "Epona"};
  void *subRoot = mDoHIO_root + 4;
  for (int i = 0; i < 3; i++)
    createChild__16mDoHIO_subRoot_cFPCcP13JORReflexible(subRoot, names[i], &gNodes[i]); // @create
  update__13mDoHIO_root_cFv(mDoHIO_root); // @update
  for (int i = 2; i >= 0; i--)
    deleteChild__16mDoHIO_subRoot_cFSc(subRoot, i); // @delete
}
