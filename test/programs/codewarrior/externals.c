/* What m_Do_hostIO.o expects of the game and of the C++ runtime. Built without debug info. */

typedef void (*Method)(void *self, int flag);

int gErrors;

void OSReport_Error(const char *format, ...) { gErrors++; }

char *strncpy(char *to, const char *from, unsigned size) {
  for (unsigned i = 0; i < size; i++) to[i] = *from ? *from++ : 0;
  return to;
}

void __construct_array(char *array, Method construct, Method destroy, unsigned size, unsigned count) {
  for (unsigned i = 0; i < count; i++) construct(array + i * size, 1);
}

void __destroy_arr(char *array, Method destroy, unsigned size, unsigned count) {
  while (count--) destroy(array + count * size, -1);
}

void *__register_global_object(void *object, Method destroy, void *link) { return object; }

void __dl__FPv(void *object) {}
