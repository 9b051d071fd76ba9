<!-- Class_structure_query: the components and functions of a product class. -->
<cases point="PDTnet" section="3.11.12" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the structure of one class">
    <query xsi:type="svc:Product_class_query"><Next_query xsi:type="svc:Class_structure_query"/><Id>CARGO</Id></query>
    <values of="id(//Class_structure_relationship/Related)/Id">DRIVE, PROPEL</values>
  </case>

  <case name="Relation_type">
    <query xsi:type="svc:Product_class_query">
      <Next_query xsi:type="svc:Class_structure_query"><Relation_type>functionality</Relation_type></Next_query>
      <Id>CARGO</Id>
    </query>
    <values of="//Complex_product/Id">PROPEL</values>
  </case>
</cases>
