#include "walks.h"

struct Node {
  int key;
  struct Node *left, *right;
};

static struct Node pool[8];
static int used;

CALLED static int fibonacci(int n) {
  if (n < 2)
    return n;
  int previous = fibonacci(n - 1);
  int before = fibonacci(n - 2);
  return previous + before;
}

CALLED static int one_line(int n) { return n ? one_line(n - 1) * 3 + n : 1; }

static int is_odd(unsigned n);

CALLED static int is_even(unsigned n) {
  if (n == 0)
    return 1;
  return !!is_odd(n - 1);
}

CALLED static int is_odd(unsigned n) {
  if (n == 0)
    return 0;
  return !!is_even(n - 1);
}

CALLED static struct Node *insert(struct Node *node, int key) {
  if (!node) {
    struct Node *leaf = &pool[used++];
    leaf->key = key;
    leaf->left = leaf->right = 0;
    return leaf;
  }
  if (key < node->key)
    node->left = insert(node->left, key);
  else
    node->right = insert(node->right, key);
  return node;
}

static int height(const struct Node *node) {
  if (!node)
    return 0;
  int left = height(node->left), right = height(node->right);
  return 1 + (left > right ? left : right);
}

int walk_recursion(int round) {
  struct Node *root = 0;
  used = 0;
  for (int i = 0; i < 3; i++)
    root = insert(root, (round + i * 5) % 7);
  int total = height(root);
  total += fibonacci(2 + round % 3);
  total += one_line(round % 4);
  return total + is_even(round % 5);
}
