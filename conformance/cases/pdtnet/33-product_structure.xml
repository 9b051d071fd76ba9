<!-- Product_structure_query: the abstract structure below a component. -->
<cases point="PDTnet" section="3.11.33" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="one level">
    <query xsi:type="svc:Complex_product_query">
      <Next_query xsi:type="svc:Product_structure_query"/>
      <Id>DRIVE</Id>
      <Version_id>2</Version_id>
    </query>
    <values of="//Complex_product/Id">DRIVE, MOTOR, PROPEL</values>
  </case>

  <case name="Relation_type">
    <query xsi:type="svc:Complex_product_query">
      <Next_query xsi:type="svc:Product_structure_query"><Relation_type>decomposition</Relation_type></Next_query>
      <Id>DRIVE</Id>
      <Version_id>2</Version_id>
    </query>
    <values of="//Complex_product/Id">DRIVE, MOTOR</values>
  </case>

  <case name="all levels">
    <query xsi:type="svc:Complex_product_query">
      <Next_query xsi:type="svc:Product_structure_query">
        <Maximum_recursion_number>-1</Maximum_recursion_number>
        <Relation_type>decomposition</Relation_type>
      </Next_query>
      <Id>DRIVE</Id>
      <Version_id>2</Version_id>
    </query>
    <values of="//Complex_product/Id">DRIVE, MOTOR, SENSOR</values>
  </case>
</cases>
