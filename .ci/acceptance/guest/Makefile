obj-m := testcpu.o
